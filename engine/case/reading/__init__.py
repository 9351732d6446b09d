"""From files to a case, one step a module.

bytes -> Grid            files, with encoding, delimited and workbook
Grid -> Sheet            recognise, header
Sheet -> typed columns   columns, with furniture, numbers and values
columns -> checks        references, sites, demand, matrix, settings
checks -> Case           assemble

No step raises for bad data beyond its own module's caller: faults are collected as problems.
"""
