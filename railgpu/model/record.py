"""The base of the model's classes: immutable, validated, and with errors that a user can act on."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from railgpu.errors import InputError
from railgpu.model.messages import explain
from railgpu.text import choose_from, shown

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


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
        """Refuse unknown fields with a suggestion, and take null to mean the default."""
        if not isinstance(data, Mapping):
            return data
        known = cls.model_fields
        if cls.model_config["extra"] == "forbid":
            for field in data:
                if field not in known:
                    raise ValueError(f"unknown field {shown(field)}; {choose_from(str(field), known)}")
        return {field: value for field, value in data.items() if value is not None}

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**({field: getattr(self, field) for field in self.model_fields_set} | changes))

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return self.model_dump(mode="json")
