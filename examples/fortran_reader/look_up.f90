! Prints the bracket of each line n1' l1' n2' l2' n1 l1 n2 l2 L of standard input.
!
!     moshbrac table 20 --masses 1 1 --order rel-cm --output brackets
!     gfortran moshbrac_table.f90 look_up.f90 -o look_up
!     echo 6 4 0 0 3 2 2 4 4 | ./look_up brackets
program look_up
  use, intrinsic :: iso_fortran_env, only: error_unit
  use moshbrac_table
  implicit none
  type(bracket_table) :: table
  character(4096) :: directory
  character(:), allocatable :: error
  integer :: q(9), status

  call get_command_argument(1, directory)
  call table%open(trim(directory), error)
  if (error /= "") then
    write (error_unit, "(a)") error
    stop 1
  end if
  do
    read (*, *, iostat=status) q
    if (status /= 0) exit
    print "(es25.16e3)", table%bracket(q(1), q(2), q(3), q(4), q(5), q(6), q(7), q(8), q(9))
  end do
end program
