// The map. Everything that goes in or out is [easting, northing] in the lot's CRS.

const COLOURS = { fail: "#ff4136", review: "#c9a0ff", warn: "#ffb300" };

// Leaflet would take a string for markup.
const text = (content) => Object.assign(document.createElement("span"), { textContent: content });

export class LotMap {
  constructor(lot) {
    this.lot = lot;
    this.map = L.map("map", {
      crs: L.CRS.Simple, minZoom: -14, maxZoom: 5, preferCanvas: true, doubleClickZoom: false,
      zoomAnimation: false, fadeAnimation: false, attributionControl: false,
    });
    const [farthest, nearest] = lot.zooms, bounds = this.box(lot.bounds);
    this.map.createPane("overview").style.zIndex = 100;
    L.imageOverlay("overview", bounds, { pane: "overview" }).addTo(this.map);
    L.tileLayer("map/{z}/{x}/{y}", { minZoom: farthest, maxNativeZoom: nearest, maxZoom: 5 }).addTo(this.map);
    this.layers = {};
    for (const name of ["tiles", "seams", "findings", "outlines"]) this.layers[name] = L.layerGroup().addTo(this.map);
    this.marks = L.layerGroup().addTo(this.map);
    this.map.fitBounds(bounds);
    for (const { corners } of lot.tiles.filter((tile) => tile.corners)) {
      L.polygon(this.ring(corners), { color: "#fff", weight: 1, fill: false, interactive: false }).addTo(this.layers.tiles);
    }
    for (const { name, lines } of lot.seams) {
      L.polyline(lines.map((line) => this.ring(line)), { color: "#00e5ff", weight: 1, dashArray: "3 9" })
        .bindTooltip(text(name), { sticky: true }).addTo(this.layers.seams);
    }
  }

  at([east, north]) {
    const { origin, span } = this.lot;
    return L.latLng((north - origin[1]) / span, (east - origin[0]) / span);
  }

  ring(points) { return points.map((point) => this.at(point)); }

  box([west, south, east, north]) { return L.latLngBounds(this.ring([[west, south], [east, north]])); }

  onClick(handle) {
    const { origin, span } = this.lot;
    this.map.on("click", ({ containerPoint }) => {
      // A click names a screen pixel by its corner.
      const { lat, lng } = this.map.containerPointToLatLng(containerPoint.add([0.5, 0.5]));
      handle([origin[0] + lng * span, origin[1] + lat * span]);
    });
  }

  show(points, nearest = 1) {
    this.map.fitBounds(L.latLngBounds(this.ring(points)), { maxZoom: nearest, padding: [20, 20], animate: false });
  }

  toggle(name, on) { on ? this.layers[name].addTo(this.map) : this.layers[name].remove(); }

  // The views at full resolution that together show some ground, row by row.
  screens(points) {
    const bounds = L.latLngBounds(this.ring(points)), size = this.map.getSize(), views = [];
    const width = bounds.getEast() - bounds.getWest(), height = bounds.getNorth() - bounds.getSouth();
    const columns = Math.ceil(width / size.x), rows = Math.ceil(height / size.y);
    for (let row = 0.5; row < rows; row++) {
      for (let column = 0.5; column < columns; column++) {
        const centre = [bounds.getNorth() - row * height / rows, bounds.getWest() + column * width / columns];
        views.push(() => this.map.setView(centre, 0, { animate: false }));
      }
    }
    return views;
  }

  drawFindings(findings) {
    this.layers.findings.clearLayers();
    for (const { rule, status, places } of findings) {
      for (const { bounds, label, line, outline } of places) {
        const box = this.box(bounds), style = { color: COLOURS[status], weight: 2, fill: false };
        const dot = box.getSouthWest().equals(box.getNorthEast());
        let shape = dot ? L.circleMarker(box.getCenter(), { ...style, radius: 22 }) : L.rectangle(box, style);
        if (outline) shape = L.polygon(this.ring(outline), style);
        // A solid line along a seam would hide the break.
        if (line?.length > 1) shape = L.polyline(this.ring(line), { ...style, weight: 3, dashArray: "1 18" });
        shape.bindTooltip(text(`${rule}: ${label}`), { sticky: true }).addTo(this.layers.findings);
      }
    }
  }

  drawOutlines(entries, withdraw) {
    this.layers.outlines.clearLayers();
    for (const { number, act } of entries.filter(({ act }) => act.kind === "outline")) {
      L.polygon(this.ring(act.ring), { color: "#ffe600", weight: 2, fillOpacity: 0.1 })
        .bindTooltip(text(`${act.cover}: right-click to withdraw`), { sticky: true })
        .on("contextmenu", () => withdraw(number)).addTo(this.layers.outlines);
    }
  }

  mark(points, color = "#ffe600") {
    L.polyline(this.ring(points), { color, weight: 2, interactive: false }).addTo(this.marks);
    for (const point of points) L.circleMarker(this.at(point), { color, radius: 4, weight: 2, interactive: false }).addTo(this.marks);
  }
}
