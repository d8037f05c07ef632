import pytest

from pumpreport.reduction import points


@pytest.fixture
def fates(monkeypatch):
    """The fate of each row in the last evaluation."""
    seen, real = [], points.group_rows

    def watched(*arguments):
        grouping = real(*arguments)
        assert [first for first, _, _ in grouping.fates] == [0, *(last + 1 for _, last, _ in grouping.fates[:-1])]
        seen[:] = [fate for first, last, fate in grouping.fates for _ in range(first, last + 1)]
        return grouping

    monkeypatch.setattr(points, "group_rows", watched)
    return seen
