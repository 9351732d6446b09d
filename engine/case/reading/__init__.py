"""From files to a case, in four steps with a folder each.

1. `files` turns bytes into a `Grid` of cells, whatever the format.
2. `layout` finds which table a grid is and which header is which column, and gives a `Sheet`. It also has the
   steps that change a table's shape: joining sheets, unfolding cross tables, and leaving out totals.
3. `cells` has the steps that read groups, statuses and units, and turns text into typed `Columns`.
4. `checks` checks the sites and the demand. Its `assemble` takes each table through the steps, as a `Frame`, and
   makes the `Case`.

Faults are collected as diagnostics, so that the planner sees them all at once. `editing` applies the planner's fixes.
"""
