def range_warnings(coupler, pads):
    return []
