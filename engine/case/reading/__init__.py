"""From files to a case, in four steps with a folder each.

1. `files` turns bytes into a `Grid` of cells, whatever the format.
2. `layout` finds which table a grid is and which header is which column, and gives a `Sheet`. It also
   unfolds the tables that have labels along the top (`cross_table`, `matrix`), once the sites are known.
3. `cells` turns a sheet's text into typed `Columns`: numbers, dates, months, settings and other tables' ids.
4. `checks` checks the sites and the demand. Its `assemble` runs steps 2 to 4 on each sheet, and makes the `Case`.

Faults are collected as diagnostics, so that the planner sees them all at once. `editing` applies the planner's fixes.
"""
