"""Two decorators that catch calls which are written as for something else."""

from collections.abc import Callable
from functools import update_wrapper, wraps
from types import MethodType
from typing import Any, Concatenate, Generic, ParamSpec, TypeVar, cast

from moshbrac._inputs.warn import warn

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")
Method = TypeVar("Method", bound=Callable[..., Any])


class class_or_instance_method(Generic[Arguments, Result]):
    """A method that gets the instance on which it is called, or else the class."""

    def __init__(self, function: Callable[Concatenate[Any, Arguments], Result]) -> None:
        self._function = function
        update_wrapper(self, function)  # type: ignore[arg-type]

    def __get__(self, instance: object, owner: type) -> Callable[Arguments, Result]:
        return MethodType(self._function, owner if instance is None else instance)


def notices_file_order(to_lab: Method) -> Method:
    """Warn where (emax, e3max, e2max) are given by position, and look like a file's name."""

    @wraps(to_lab)
    def checked(self: Any, *numbers: Any, **options: Any) -> Any:
        lab = to_lab(self, *numbers, **options)
        if len(numbers) == 3 and numbers[2] is not None:
            emax, second, third = map(int, numbers)
            # Files nearly always have e2max = 2 emax, and no pair has more.
            is_likely = second == 2 * emax or second < 2 * emax < third <= 3 * emax
            swapped = min(second, 2 * emax), min(third, 3 * emax)
            if is_likely and swapped != (lab.e2max, lab.e3max):
                warn(
                    f"to_lab({emax}, {second}, {third}) means e3max = {second} and e2max = "
                    f"{third}, where file names have e2max first; pass both by keyword"
                )
        return lab

    return cast(Method, checked)
