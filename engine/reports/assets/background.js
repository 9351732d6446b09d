// What lies under the plan: land, lakes, borders and towns, or a plain grid.

const latLng = ([x, y]) => L.latLng(y, x);
const latLngBounds = ([west, south, east, north]) => L.latLngBounds([south, west], [north, east]);

// Text reaches the page only through textContent, so none of it can become markup.
function element(tag, className, text) {
  const made = document.createElement(tag);
  made.className = className;
  made.textContent = text || "";
  return made;
}

// Street tiles have z-index 200. They hide these panes if they load, and leave them in view if not.
function lowPane(map, name, zIndex) {
  map.createPane(name).style.zIndex = zIndex;
  return name;
}

function drawBasemap(map, basemap) {
  const pane = lowPane(map, "land", 150);
  const style = { pane, renderer: L.svg({ pane, padding: 1 }), interactive: false, smoothFactor: 0.5 };
  const points = (shapes) => shapes.map((shape) => shape.map(latLng));
  const coast = { color: "#a9c3d3", weight: 1, fillColor: "#f8f7f3", fillOpacity: 1, className: "land" };
  const border = { color: "#b3a9b5", weight: 1.2, className: "borders" };
  if (basemap.land.length) L.polygon(points(basemap.land), { ...style, ...coast }).addTo(map);
  if (basemap.borders.length) L.polyline(points(basemap.borders), { ...style, ...border }).addTo(map);
  map.getContainer().style.background = "#dbe9f1";
  map.attributionControl.addAttribution(basemap.credit);
  L.control.scale({ imperial: false }).addTo(map);
}

// Larger towns come first, and a name is left out where it would run into a site or another name.
function drawTowns(map, towns, sites) {
  const pane = lowPane(map, "towns", 160);
  const names = L.layerGroup().addTo(map);
  const box = (position, across, up) => {
    const point = map.latLngToContainerPoint(latLng(position));
    return L.bounds(point.subtract([across, up]), point.add([across, up]));
  };
  map.on("moveend", () => {
    names.clearLayers();
    const view = L.bounds([0, 0], map.getSize());
    const markers = sites.map((site) => box(site.geometry.coordinates, 4, 4));
    const placed = [];
    for (const [name, ...position] of towns) {
      const room = box(position, 3.2 * name.length, 6);
      const blocks = (other) => other.intersects(room);
      if (!view.contains(room) || placed.some(blocks) || markers.some(blocks)) continue;
      placed.push(box(position, 3.2 * name.length + 40, 36));
      const icon = L.divIcon({ html: element("span", "", name), className: "town", iconSize: [0, 0] });
      L.marker(latLng(position), { icon, pane, interactive: false, keyboard: false }).addTo(names);
    }
  });
}

// The largest of 1, 2, 5, 10, 20... that is at most `length`.
function roundLength(length) {
  const power = 10 ** Math.floor(Math.log10(length));
  return power * [5, 2, 1].find((multiple) => multiple * power <= length * 1.000001);
}

function drawGrid(map) {
  const pane = lowPane(map, "grid", 150);
  const grid = L.layerGroup().addTo(map);
  const rule = (from, to, value, className) => {
    L.polyline([from, to], { pane, color: "#dfe3e8", weight: 1, interactive: false, className: "grid" }).addTo(grid);
    const icon = L.divIcon({ html: element("span", "", `${+value.toPrecision(10)}`), className, iconSize: [0, 0] });
    L.marker(from, { icon, pane, interactive: false, keyboard: false }).addTo(grid);
  };
  map.on("moveend", () => {
    grid.clearLayers();
    const { lng: west, lat: south } = map.getBounds().getSouthWest();
    const { lng: east, lat: north } = map.getBounds().getNorthEast();
    const step = roundLength(160 / map.options.crs.scale(map.getZoom()));
    for (let n = Math.ceil(west / step); n * step < east; n++) {
      rule([north, n * step], [south, n * step], n * step, "tick tick-x");
    }
    for (let n = Math.ceil(south / step); n * step < north; n++) {
      rule([n * step, west], [n * step, east], n * step, "tick tick-y");
    }
  });
  map.getContainer().style.background = "#fcfcfb";
  map.attributionControl.addAttribution("x and y in km");
  // Leaflet takes one unit of a flat map for a metre; here it is a km.
  const KmScale = L.Control.Scale.extend({
    _updateMetric(km) {
      L.Control.Scale.prototype._updateMetric.call(this, km * 1000);
    },
  });
  new KmScale({ imperial: false }).addTo(map);
}
