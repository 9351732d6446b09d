"""What a planner sees and hands on: words, maps, charts and files made from a Result.

The folders are the steps from a result to a page or a file:

1. `text` formats numbers, money, names and diagnostics, so that they read the same everywhere.
2. `content` declares what can be shown, as plain data: a `View`, a map's `Scene`, and a `Section` with its charts.
3. `views` turns a study's result into a `View`. Each study has a folder in which `__init__` labels the costs and
   assembles `words`, `tables` and `scene`, with `handouts` and `charts` if the study has any.
4. `findings` turns an analysis, such as a sweep or a simulation, into sentences and `Section`s.
5. `screen` draws content as interactive maps and charts, with Folium and Plotly.
6. `pictures` draws the same content as still images, with matplotlib.
7. `files` writes PDF, HTML, Excel, PNG, GeoJSON and JSON files, and reads a saved plan back.

For example, a new chart is a `Bars` or `Lines` in a finding's `Section`; steps 5 to 7 then draw it with no change.
`assets` holds the templates and scripts of HTML pages, and `data` holds the bundled basemap and towns.
"""
