// Draws the data of engine/reports/screen/maps.py on a Leaflet map.

const NARROWEST_WITH_LEGEND = 620;

function tooltip(title, notes) {
  const box = element("div", "");
  box.append(element("strong", "", title), ...notes.map((note) => element("div", "", note)));
  return box.innerHTML;
}

// Drawn both ways, the dashes of an out-and-back route would fill each other's gaps.
const oneWay = (path) => (path.length === 3 && `${path[0]}` === `${path[2]}` ? path.slice(0, 2) : path);

// The head stands two thirds of the way along, since a centre's star would hide it at the end.
function arrowHead(map, { path, colour }) {
  const [from, to] = path.map((position) => map.project(latLng(position), 0));
  const turn = Math.atan2(to.y - from.y, to.x - from.x);
  const html = `<svg width="16" height="16" viewBox="-8 -8 16 16" style="rotate: ${turn}rad">
    <path d="${ARROW_HEAD}" fill="${colour}"/></svg>`;
  const icon = L.divIcon({ html, className: "arrow", iconSize: [16, 16] });
  const place = map.unproject(from.add(to.multiplyBy(2)).divideBy(3), 0);
  return L.marker(place, { icon, interactive: false, keyboard: false, zIndexOffset: 2000 });
}

function shading({ rings, colour }) {
  const style = { color: colour, weight: 1, opacity: 0.45, fillOpacity: 0.16, className: "territory" };
  return L.polygon(rings.map((ring) => ring.map(latLng)), { ...style, pane: "territories", interactive: false });
}

// Shading stops at the coast. Both panes draw in the same pixels, so the land's own path can clip the other.
function clipToLand(map) {
  const land = map.getContainer().querySelector("path.land");
  if (!land) return;
  land.id = "land";
  const clip = `<clipPath id="coast" clip-rule="evenodd"><use href="#land"/></clipPath>`;
  land.ownerSVGElement.insertAdjacentHTML("beforeend", clip);
  map.getPane("territories").classList.add("on-land");
}

function drawLayer(map, layer) {
  const { width: weight, opacity } = layer;
  const style = { weight, opacity, className: `route route-${layer.key}` };
  const dashes = (line) => (layer.kind === "freight" ? DOTS : layer.dashed || line.dashed ? DASHES : null);
  const lines = layer.lines.map((line) =>
    L.polyline(oneWay(line.path).map(latLng), { ...style, color: line.colour, dashArray: dashes(line) })
      .bindTooltip(tooltip(line.label, line.notes), { sticky: true })
      .on("mouseover", (event) => event.target.setStyle({ weight: weight + 2.5, opacity: 1 }))
      .on("mouseout", (event) => event.target.setStyle({ weight, opacity })),
  );
  const heads = layer.kind === "transfer" ? layer.lines.map((line) => arrowHead(map, line)) : [];
  const group = L.layerGroup([...layer.territories.map(shading), ...lines, ...heads]);
  return layer.visible ? group.addTo(map) : group;
}

function badges(site) {
  if (!site.badges.length) return "";
  const row = element("div", "badges");
  for (const [text, colour] of site.badges) {
    row.appendChild(element("span", "stop-number", text)).style.borderColor = colour;
  }
  return row.outerHTML;
}

// One GeoJSON layer, because streamlit-folium then returns a clicked marker's feature, and so its site id.
function siteMarkers(scene, sites) {
  const pointToLayer = ({ properties: site }, position) => {
    const notes = site.lock ? [...site.notes, `Your choice: ${site.lock}`] : site.notes;
    const symbol = scene.symbols[site.role];
    const size = Math.round(symbol.size * symbol.shrink);
    const html = symbolSvg({ ...symbol, size }, site.colour) + badges(site);
    const className = `site site-${site.role}${site.lock ? " locked" : ""}`;
    const icon = L.divIcon({ html, className, iconSize: [size, size] });
    // Larger symbols matter more, so they lie on top.
    return L.marker(position, { icon, zIndexOffset: 100 * size, keyboard: false })
      .bindTooltip(tooltip(site.label, [symbol.label, ...notes]), { offset: [size / 2, 0] })
      // Only a changed value is reported to the page, and a second click on the same site must count too.
      .on("click", ({ target }) => (target.feature = { ...target.feature, properties: { ...site, at: Date.now() } }))
      .on("add", (event) => (event.target.getElement().dataset.site = site.site));
  };
  return L.geoJSON(sites, { pointToLayer });
}

// Each layer is a day with its own trips and sites. The picker is outside the legend, which a narrow map folds away.
function drawDayPicker(map, scene, groups) {
  const [picker, list] = [element("div", "day-picker"), element("select", "")];
  list.setAttribute("aria-label", "Day");
  list.append(...scene.layers.map((layer) => new Option(layer.label)));
  const [back, next] = [["‹", "Day before", -1], ["›", "Day after", 1]].map(([sign, name, step]) => {
    const button = element("button", "", sign);
    button.setAttribute("aria-label", name);
    button.addEventListener("click", () => show(list.selectedIndex + step));
    return button;
  });
  let markers;
  function show(day) {
    list.selectedIndex = day;
    [back.disabled, next.disabled] = [day === 0, day === groups.length - 1];
    groups.forEach((group, other) => (other === day ? group.addTo(map) : group.remove()));
    markers?.remove();
    markers = siteMarkers(scene, scene.layers[day].sites).addTo(map);
  }
  list.addEventListener("change", () => show(list.selectedIndex));
  picker.append(back, list, next);
  L.DomEvent.disableClickPropagation(picker);
  Object.assign(L.control({ position: "topright" }), { onAdd: () => picker }).addTo(map);
  show(Math.max(scene.layers.findIndex((layer) => layer.visible), 0));
}

function fit(map, scene, legend) {
  map.invalidateSize({ animate: false });
  if (!map.getSize().x || !map.getSize().y) return;
  legend.open = map.getSize().x >= NARROWEST_WITH_LEGEND;
  const area = scene.basemap && latLngBounds(scene.basemap.area);
  const [west, south, east, north] = scene.bounds;
  const isOnePoint = west === east && south === north;
  map.options.minZoom = area ? 0 : -30;
  map.fitBounds(latLngBounds(scene.bounds), {
    paddingTopLeft: [48, 24],
    paddingBottomRight: [legend.open ? legend.offsetWidth + 30 : 24, 32],
    maxZoom: area ? 14 : isOnePoint ? 4 : 24,
    animate: false,
  });
  // The bundled land ends at the edge of its area, and beyond it all would look like sea.
  map.setMinZoom(Math.min(map.getZoom(), area ? map.getBoundsZoom(area, true) : map.getZoom() - 3));
  if (area && area.contains(map.getBounds())) map.setMaxBounds(area);
}

// Each new plan is drawn in a new frame, so the page around it holds the views that the planner chose.
function chosenViews(scene) {
  try {
    return scene.viewName ? (window.parent.hemoplanViews ??= {}) : {};
  } catch {
    return {}; // The page is of another origin.
  }
}

// A map in a hidden tab has no size yet, so it is fitted whenever its size changes, until someone moves it.
function keepFitted(map, scene, legend) {
  const [views, name] = [chosenViews(scene), `${scene.viewName} ${scene.bounds}`];
  let moved = false;
  const place = () => {
    fit(map, scene, legend);
    if (!views[name]) return;
    const [lat, lng, zoom] = JSON.parse(views[name]);
    map.setView([lat, lng], zoom, { animate: false });
  };
  place();
  map.on("moveend", () => {
    const { lat, lng } = map.getCenter();
    // As text, since an object would keep this whole frame in memory.
    if (moved && map.getSize().x) views[name] = JSON.stringify([lat, lng, map.getZoom()]);
  });
  for (const event of ["pointerdown", "wheel", "keydown"]) {
    map.getContainer().addEventListener(event, () => (moved = true), { capture: true, passive: true });
  }
  const observer = new ResizeObserver(() => (moved ? map.invalidateSize() : place()));
  observer.observe(map.getContainer());
}

// The map sits in a page that scrolls, so the wheel zooms only between a click on it and leaving it.
function zoomAfterClick(map) {
  map.scrollWheelZoom.disable();
  map.on("mousedown", () => map.scrollWheelZoom.enable());
  // Leaflet takes the focus as the button goes down. A half-hidden map would scroll then, and the click would miss.
  map.getContainer().focus = () => HTMLElement.prototype.focus.call(map.getContainer(), { preventScroll: true });
  map.getContainer().addEventListener("mouseleave", () => map.scrollWheelZoom.disable());
}

function drawScene(map, scene) {
  followTheme(map, scene.onDark);
  map.options.maxZoom = scene.basemap ? 18 : 26;
  map.attributionControl.setPrefix("Leaflet");
  if (scene.basemap) {
    drawBasemap(map, scene.basemap);
    drawTowns(map, scene.basemap.towns, scene.sites);
  } else {
    drawGrid(map);
  }
  lowPane(map, "territories", 300);
  clipToLand(map);
  const groups = scene.layers.map((layer) => drawLayer(map, layer));
  const hasDays = scene.layers.some((layer) => layer.sites.length);
  if (hasDays) drawDayPicker(map, scene, groups);
  else siteMarkers(scene, scene.sites).addTo(map);
  const legend = drawLegend(map, hasDays ? { ...scene, layers: [] } : scene, groups);
  keepFitted(map, scene, legend);
  zoomAfterClick(map);
  if (scene.credit) map.attributionControl.addAttribution(scene.credit);
  if (scene.tiles) L.tileLayer(scene.tiles.url, { attribution: scene.tiles.credit, className: "streets" }).addTo(map);
}
