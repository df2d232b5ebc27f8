"""The base of the model's classes: immutable, validated, and with errors that a user can act on."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from railgpu.errors import InputError
from railgpu.model.messages import explain
from railgpu.support.text import choose_from, shown

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


def field_name(written: str) -> str:
    """'Wagon Time' and 'wagon-time' are wagon_time."""
    return written.strip().lower().replace(" ", "_").replace("-", "_")


class _Explained(ModelMetaclass):
    """Catches in the metaclass, since pydantic would call an `__init__` for nested records too and lose the place."""

    def __call__(cls, /, **fields: Any) -> Any:
        try:
            return super().__call__(**fields)
        except ValidationError as error:
            raise InputError(explain(error, fields)) from None


class Record(BaseModel, metaclass=_Explained):
    """Built from keywords with plain values; raises `InputError` for a bad one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _tidy_fields(cls, data: Any) -> Any:
        """Read field names in any case, refuse unknown ones with a suggestion, and take null to mean the default."""
        if not isinstance(data, Mapping):
            return data
        known, tidy = cls.__pydantic_fields__, {}
        for written, value in data.items():
            field = written if written in known else field_name(str(written))
            if field not in known and cls.model_config["extra"] == "forbid":
                raise ValueError(f"unknown field {shown(written)}; {choose_from(str(written), known)}")
            if field in tidy:
                raise ValueError(f"the field {shown(field)} is given twice; keep one")
            if value is not None:
                tidy[field] = value
        return tidy

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**({field: getattr(self, field) for field in self.model_fields_set} | changes))

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return self.model_dump(mode="json")
