"""Forms whose fields are not known in advance."""

from typing import Annotated

from fastapi import Depends, Request

from guarantee.core.errors import InputError

Errors = dict[str, str | InputError]  # by the name of the field that each is shown beside


async def _posted(request: Request) -> dict[str, str]:
    async with request.form(max_files=0, max_fields=2000) as form:
        return {name: value.strip() for name, value in form.items() if isinstance(value, str)}


def _queried(request: Request) -> dict[str, str]:
    return {name: value.strip() for name, value in request.query_params.items()}


Posted = Annotated[dict[str, str], Depends(_posted)]
Queried = Annotated[dict[str, str], Depends(_queried)]
