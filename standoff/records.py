"""A dataclass that is quick to define, for the classes that every run of the command imports."""

from dataclasses import dataclass, field
from typing import TypeVar, dataclass_transform

T = TypeVar("T")


@dataclass_transform(eq_default=False, field_specifiers=(field,))
def record(class_: type[T]) -> type[T]:
    """Only `__init__` is generated. Compiling the other methods was a tenth of the start-up."""
    class_.__doc__ = class_.__doc__ or class_.__name__
    return dataclass(class_, eq=False, repr=False)
