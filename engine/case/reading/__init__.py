"""From files to a case, one step a module.

bytes -> Grid            files, with encoding, delimited and workbook
Grid -> Sheet            recognise, header
Sheet -> typed columns   columns, with furniture, numbers and values
columns -> checks        references, sites, demand, matrix, settings
checks -> Case           assemble

Faults are collected as problems, so that the planner sees them all at once.
"""
