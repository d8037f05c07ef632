"""The sheet's table on how the order list is read."""

from typing import Literal, get_args

from pydantic import Field

from pumpreport.sheet.fields import Count, Table, Text

OrderColumn = Literal[
    "serial", "order", "customer", "customer_address", "witness", "model", "standard", "grade", "flow", "head",
    "efficiency", "overall_efficiency", "power", "input_power", "npsh", "shutoff_head", "density", "speed",
    "impeller_diameter", "stages", "motor_rating",
]  # fmt: skip
_TABLES = {
    "test": ("order", "customer", "customer_address", "witness"),
    "pump": ("serial", "model", "speed", "impeller_diameter", "stages"),
}
# The key of the sheet that each column sets.
KEYS: dict[str, tuple[str, str]] = {
    name: (next((table for table, names in _TABLES.items() if name in names), "guarantee"), name)
    for name in get_args(OrderColumn)
} | {"motor_rating": ("motor", "rated_power")}


class OrderList(Table):
    """Settles what the file of `orders` leaves open. Most lists need none of it."""

    worksheet: Text | None = None
    """Its worksheet, if it is a workbook."""
    header_line: Count | None = None
    """The line that holds the columns' names."""
    columns: dict[OrderColumn, Text] = Field(default_factory=dict)
    """The header of each column that is not recognised."""
