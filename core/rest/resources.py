"""The base of every resource: a list in JSON, CSV or netCDF, and one row in JSON."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from django.http import FileResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.viewsets import ReadOnlyModelViewSet

from core.rest.negotiation import NETCDF, TABLE_RENDERERS
from core.rest.tables import Table


class Resource(ReadOnlyModelViewSet):
    http_method_names = ["get", "head", "post"]
    lookup_value_regex = r"\d{1,18}"

    #: The permission to write, where it is not that to add a row.
    needs = ""
    #: Lookups by column name, for CSV and netCDF. By default, the serializer's plain fields.
    columns: Mapping[str, str] = {}

    def get_renderers(self) -> list[BaseRenderer]:
        request = getattr(self, "request", None)
        mapped = self.action_map.get(request.method.lower()) if request and request.method else None
        if mapped == "list":
            return [renderer() for renderer in TABLE_RENDERERS]
        return super().get_renderers()

    def list(self, request: Request, *args: Any, **kwargs: Any) -> Any:
        """JSON comes in pages. CSV and netCDF hold every row that the filters leave."""
        if request.accepted_renderer.format == "json":
            return super().list(request, *args, **kwargs)
        rows = self.filter_queryset(self.get_queryset())
        stored = {field.name for field in rows.model._meta.concrete_fields}
        serializer: Any = self.get_serializer()
        plain = {name: name for name in serializer.fields if name in stored}
        plain |= {"site_name": "site__name"} if "site_name" in serializer.fields else {}
        name = str(rows.model._meta.verbose_name_plural)
        return table_response(request, Table.of_rows(name, rows, self.columns or plain), name)


def table_response(request: Request, table: Table, name: str) -> HttpResponseBase:
    if request.accepted_renderer.format == "json":
        return Response(table.as_columns())
    if request.accepted_renderer.format == "csv":
        disposition = content_disposition_header(True, f"{name}.csv")
        return StreamingHttpResponse(
            table.as_csv(),
            content_type="text/csv; charset=utf-8",
            headers={"Content-Disposition": disposition},
        )
    with tempfile.TemporaryDirectory() as folder:
        table.write_netcdf(path := Path(folder, "table"))
        return FileResponse(
            path.open("rb"), as_attachment=True, filename=f"{name}.nc", content_type=NETCDF
        )
