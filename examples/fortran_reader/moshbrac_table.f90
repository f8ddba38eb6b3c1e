! Reads a plain table that moshbrac has stored (format version 1). Fortran 2008, little-endian.
!
!     call table%open("brackets", error)
!     value = table%bracket(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
!
! The whole table is read into memory; after that, look-ups are pure and thread-safe.
module moshbrac_table
  use, intrinsic :: iso_fortran_env, only: int64, real64
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  implicit none
  private

  integer, parameter :: max_quanta = 200, header_bytes = 128

  type :: block_matrix
    real(real64), allocatable :: values(:, :)
  end type

  type, public :: bracket_table
    integer :: nqmax = -1
    real(real64) :: cos = 0, sin = 0
    type(block_matrix), allocatable, private :: blocks(:, :)  ! (nq, L)
  contains
    procedure :: open => open_table
    procedure :: bracket
  end type

contains

  ! `error` is empty on success.
  subroutine open_table(table, directory, error)
    class(bracket_table), intent(out) :: table
    character(*), intent(in) :: directory
    character(:), allocatable, intent(out) :: error
    character(:), allocatable :: manifest
    character(32) :: name, text
    integer :: L, odd, status

    call read_text(directory//"/manifest.json", manifest, error)
    if (error /= "") return
    if (field(manifest, "format") /= '"moshbrac-table"') then
      error = directory//" holds no moshbrac table"
    else if (field(manifest, "version") /= "1") then
      error = directory//" is not a plain table; write it without --compact"
    else if (field(manifest, "complete") /= "true") then
      error = directory//" is incomplete"
    end if
    if (error /= "") return
    text = field(manifest, "nqmax")
    read (text, *, iostat=status) table%nqmax
    text = field(manifest, "cos")
    if (status == 0) read (text, *, iostat=status) table%cos
    text = field(manifest, "sin")
    if (status == 0) read (text, *, iostat=status) table%sin
    if (status /= 0 .or. table%nqmax < 0 .or. table%nqmax > max_quanta) then
      error = directory//"/manifest.json is damaged"
      table%nqmax = -1
      return
    end if

    allocate (table%blocks(0:table%nqmax, 0:table%nqmax))
    do L = 0, table%nqmax
      do odd = 0, 1
        write (name, '("L", i3.3, "_", a, ".npy")') L, trim(merge("odd ", "even", odd == 1))
        if (index(manifest, '"'//trim(name)//'"') == 0) cycle
        call read_part(table, directory//"/"//trim(name), L, L + modulo(L + odd, 2), error)
        if (error /= "") then
          table%nqmax = -1
          return
        end if
      end do
    end do
  end subroutine

  ! <n1' l1' n2' l2'|n1 l1 n2 l2> at L: 0 if forbidden, NaN if outside the table.
  elemental real(real64) function bracket(table, n1p, l1p, n2p, l2p, n1, l1, n2, l2, L)
    class(bracket_table), intent(in) :: table
    integer, intent(in) :: n1p, l1p, n2p, l2p, n1, l1, n2, l2, L
    integer :: nq

    if (min(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L) >= 0 .and. &
        max(n1p, l1p, n2p, l2p, n1, l1, n2, l2, L) <= max_quanta) then
      nq = 2*(n1 + n2) + l1 + l2
      bracket = 0
      if (2*(n1p + n2p) + l1p + l2p /= nq) return
      if (L < max(abs(l1 - l2), abs(l1p - l2p)) .or. L > min(l1 + l2, l1p + l2p)) return
      if (nq <= table%nqmax) then
        if (allocated(table%blocks(nq, L)%values)) then
          bracket = table%blocks(nq, L)%values(place(n1, l1, l2, nq, L), place(n1p, l1p, l2p, nq, L))
          return
        end if
      end if
    end if
    bracket = ieee_value(bracket, ieee_quiet_nan)
  end function

  ! A state's row and column in its block, from 1.
  pure integer function place(n1, l1, l2, nq, L)
    integer, intent(in) :: n1, l1, l2, nq, L
    integer :: m

    m = (l1 + l2 - L)/2
    place = (m*(2*((nq - L)/2) + 3 - m)/2 + n1)*(L - modulo(nq - L, 2) + 1) + (l1 - l2 + L)/2 + 1
  end function

  subroutine read_part(table, path, L, first_nq, error)
    type(bracket_table), intent(inout) :: table
    character(*), intent(in) :: path
    integer, intent(in) :: L, first_nq
    character(:), allocatable, intent(inout) :: error
    integer :: unit, status, nq, level, states
    integer(int64) :: position, bytes

    open (newunit=unit, file=path, access="stream", status="old", action="read", iostat=status)
    if (status /= 0) then
      error = "cannot open "//path
      return
    end if
    inquire (unit, size=bytes)
    position = header_bytes + 1
    do nq = first_nq, table%nqmax, 2
      level = (nq - L)/2
      states = (L - modulo(nq - L, 2) + 1)*(level + 1)*(level + 2)/2
      allocate (table%blocks(nq, L)%values(states, states), stat=status)
      if (status /= 0) then
        error = "not enough memory for "//path
        exit
      end if
      read (unit, pos=position, iostat=status) table%blocks(nq, L)%values
      if (status /= 0) exit
      position = position + 8_int64*states*states
    end do
    close (unit)
    if (error == "" .and. (status /= 0 .or. position /= bytes + 1)) error = path//" is damaged"
  end subroutine

  subroutine read_text(path, text, error)
    character(*), intent(in) :: path
    character(:), allocatable, intent(out) :: text, error
    integer :: unit, status, bytes

    open (newunit=unit, file=path, access="stream", status="old", action="read", iostat=status)
    if (status == 0) then
      inquire (unit, size=bytes)
      allocate (character(bytes) :: text)
      read (unit, iostat=status) text
      close (unit)
    end if
    error = ""
    if (status /= 0) error = "cannot read "//path
  end subroutine

  ! The value of the manifest's first field of this name, as text.
  pure function field(manifest, name) result(text)
    character(*), intent(in) :: manifest, name
    character(:), allocatable :: text
    integer :: start

    text = ""
    start = index(manifest, '"'//name//'":')
    if (start == 0) return
    start = start + len(name) + 3
    text = trim(adjustl(manifest(start:start + scan(manifest(start:), ",}") - 2)))
  end function

end module
