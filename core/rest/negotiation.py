"""Which format a response takes."""

from typing import Any

from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer, JSONRenderer
from rest_framework.request import Request

NETCDF = "application/x-netcdf"


class _Csv(BaseRenderer):
    """These two only take part in the negotiation: their responses are streamed."""

    media_type, format = "text/csv", "csv"


class _Netcdf(BaseRenderer):
    media_type, format = NETCDF, "netcdf"


TABLE_RENDERERS = [JSONRenderer, _Csv, _Netcdf]


class WhateverIsAccepted(DefaultContentNegotiation):
    """For a stored file, which has only the one format."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class FormatBeforeHeader(DefaultContentNegotiation):
    """``?format=csv`` wins over the ``Accept: application/json`` that many clients always send."""

    def get_accept_list(self, request: Request) -> list[str]:
        return ["*/*"] if "format" in request.query_params else super().get_accept_list(request)
