"""From files to a case, in four steps with a folder each.

1. `files` turns bytes into a `Grid` of cells, whatever the format.
2. `layout` finds which table a grid is and which header is which column, and gives a `Sheet`.
3. `cells` turns a sheet's text into typed `Columns`.
4. `checks` checks each table and the references between them, and assembles the `Case`.

Faults are collected as diagnostics, so that the planner sees them all at once. `editing` applies the planner's fixes.
"""
