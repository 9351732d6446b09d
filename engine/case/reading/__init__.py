"""From files to a case, one step a module.

bytes -> Grid            files, with encoding, delimited, geojson, about and workbook (workbook_parts, extent,
                         failed_cells)
Grid -> Sheet            recognise, layout, header, shapes, product_names
Sheet -> typed columns   columns, with furniture, units_row, values, numbers, degrees, dates and bands
columns -> checks        references, sites, strays, demand (wide, product_columns, history, months), matrix,
                         settings, clock
checks -> Case           assemble

Faults are collected as problems, so that the planner sees them all at once.
"""
