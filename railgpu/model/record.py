"""The base of the model's classes: immutable, validated, and with errors that a user can act on."""

from collections.abc import Mapping
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator

from railgpu.model.messages import Misfit, problems_in
from railgpu.support.faults import error_for
from railgpu.support.text import choose_from, shown
from railgpu.support.values import plain

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


@lru_cache(256)
def field_name(written: object) -> str:
    """'Wagon Time' and 'wagon-time' are wagon_time."""
    return str(written).strip().lower().replace(" ", "_").replace("-", "_")


@cache
def _names_in(kind: type[BaseModel]) -> dict[str, None]:
    """Of its fields, as a file has them."""
    return dict.fromkeys(field.alias or name for name, field in kind.__pydantic_fields__.items())


class _Explained(ModelMetaclass):
    """Catches in the metaclass, since pydantic would call an `__init__` for nested records too and lose the place."""

    def __call__(cls, /, **fields: Any) -> Any:
        try:
            return super().__call__(**fields)
        except ValidationError as error:
            raise error_for(problems_in(error, fields)) from None


class Record(BaseModel, metaclass=_Explained):
    """Built from keywords with plain values; raises `InputError` for a bad one."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True, use_attribute_docstrings=True)
    _aliases: ClassVar[Mapping[str, str]] = {}

    @model_validator(mode="before")
    @classmethod
    def _tidy_fields(cls, data: Any) -> Any:
        """Read field names in any case, refuse unknown ones with a suggestion, and take empty to mean the default."""
        if not isinstance(data, Mapping):
            return data
        known = _names_in(cls)
        tidy = {}
        for written, given in data.items():
            field = written if written in known else field_name(written)
            field = cls._aliases.get(field, field)
            if field not in known and cls.model_config["extra"] == "forbid":
                raise Misfit(f"unknown field {shown(written)}; {choose_from(str(written), known)}", written, given)
            if field in tidy:
                raise Misfit(f"the field {shown(field)} is given twice; keep one", field, given)
            if (value := plain(given)) is not None:
                tidy[field] = value
        return cls._resolved(tidy)

    @classmethod
    def _resolved(cls, fields: dict[str, Any]) -> dict[str, Any]:
        """For the values that can be read only together with others."""
        return fields

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        given = [*((field, getattr(self, field)) for field in self.model_fields_set), *changes.items()]
        return type(self)(**{self._aliases.get(field, field): value for field, value in given})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON file."""
        return self.model_dump(mode="json", by_alias=True)
