"""What the tests of reduction share."""


def column(points, key):
    return [getattr(point, key) for point in points]
