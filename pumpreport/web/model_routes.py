"""A page for each model: its curves, yield, trend and data sheet."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from pumpreport.base.errors import Obstacle
from pumpreport.base.language import speaking, spoken_language
from pumpreport.base.names import safe_name
from pumpreport.batch.data_sheets import Made, Request, make_data_sheet
from pumpreport.report.on_screen import body_of
from pumpreport.web.site import Here, Site, download, page
from pumpreport.web.unit_choices import picker_for, with_unit

router = APIRouter()


class Wanted(BaseModel):
    """A model, and perhaps a duty point for which its diameter is sought."""

    name: str
    flow: str = ""
    flow_unit: str = ""
    head: str = ""
    head_unit: str = ""
    suffix: Literal[".pdf", ".xlsx"] = ".pdf"

    @property
    def duty(self) -> dict[str, str]:
        return {"flow": with_unit(self.flow, self.flow_unit), "head": with_unit(self.head, self.head_unit)}

    def made(self, site: Site) -> Made:
        register, (flow, head) = site.register(), self.duty.values()
        request = Request(self.name, flow=flow or None, head=head or None, language=spoken_language())
        return make_data_sheet(register.layout, register.book, request)


@router.get("/models")
def models(site: Here) -> Response:
    return page("models.html", register=site.register())


@router.get("/model")
def model(site: Here, wanted: Annotated[Wanted, Query()]) -> Response:
    try:
        sheet, trouble = wanted.made(site).sheet, None
    except Obstacle as obstacle:
        sheet, trouble = None, str(obstacle)
    with sheet.evaluated.report.spoken() if sheet else speaking(spoken_language()):
        return page(
            "model.html",
            name=wanted.name,
            query=wanted.model_dump(exclude_defaults=True),
            share=site.register().yields.get(wanted.name),
            sheet=sheet,
            body=body_of(sheet) if sheet else None,
            trouble=trouble,
            pickers={
                name: picker_for(example, wanted.duty[name], "")
                for name, example in (("flow", "120 m3/h"), ("head", "48 m"))
            },
        )


@router.get("/data-sheet")
def data_sheet(site: Here, wanted: Annotated[Wanted, Query()]) -> Response:
    return download(safe_name(wanted.name) + wanted.suffix, wanted.made(site).as_file(wanted.suffix))
