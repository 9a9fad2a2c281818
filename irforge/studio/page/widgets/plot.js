// Axes and lines on a canvas.

const style = getComputedStyle(document.documentElement);
export const colour = (name) => style.getPropertyValue(`--${name}`);

export const linear = (low, high) => ({
  low,
  high,
  along: (value) => (value - low) / (high - low),
});
export const logarithmic = (low, high) => ({
  low,
  high,
  along: (value) => Math.log(value / low) / Math.log(high / low),
});
export const kilo = (hz) => (hz >= 1000 ? `${hz / 1000}k` : String(hz));

/** Round values from 0 up, about `count` of them. */
export function ticks(high, count) {
  const decade = 10 ** Math.floor(Math.log10(high / count));
  const step = decade * [1, 2, 5, 10].find((each) => each * decade >= high / count);
  return Array.from(
    { length: Math.floor(high / step) + 1 },
    (_, index) => Number((index * step).toPrecision(6)),
  );
}

export class Plot {
  constructor(canvas, x, y, margins = { left: 34, right: 12, top: 8, bottom: 20 }) {
    const { clientWidth, clientHeight } = canvas;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    this.pen = canvas.getContext("2d");
    this.pen.scale(devicePixelRatio, devicePixelRatio);
    this.pen.font = "10.5px system-ui, sans-serif";
    const { left, right, top, bottom } = margins;
    this.box = [left, top, clientWidth - left - right, clientHeight - top - bottom];
    this.x = (value) => left + x.along(value) * this.box[2];
    this.y = (value) => top + (1 - y.along(value)) * this.box[3];
  }

  grid(xs, ys, { xLabel = String, yLabel = String } = {}) {
    const { pen, box: [left, top, width, height] } = this;
    pen.fillStyle = colour("line");
    for (const value of xs) pen.fillRect(Math.round(this.x(value)), top, 1, height);
    for (const value of ys) pen.fillRect(left, Math.round(this.y(value)), width, 1);
    Object.assign(pen, { fillStyle: colour("dim"), textAlign: "center", textBaseline: "middle" });
    for (const value of xs) pen.fillText(xLabel(value), this.x(value), top + height + 11);
    pen.textAlign = "right";
    for (const value of ys) pen.fillText(yLabel(value), left - 6, this.y(value));
  }

  /** A point whose y is null leaves a gap. */
  line(points, stroke, { width = 1.5, fill = false, dots = false, alpha = 1, dash = [] } = {}) {
    const { pen, box } = this;
    const path = new Path2D();
    points.forEach(([x, y], index) => {
      if (y !== null) {
        path[index && points[index - 1][1] !== null ? "lineTo" : "moveTo"](this.x(x), this.y(y));
      }
    });
    pen.save();
    pen.beginPath();
    pen.rect(...box);
    pen.clip();
    Object.assign(pen, {
      strokeStyle: stroke,
      fillStyle: stroke,
      lineWidth: width,
      lineJoin: "round",
      globalAlpha: alpha,
    });
    pen.setLineDash(dash);
    pen.stroke(path);
    for (const [x, y] of dots ? points.filter(([, y]) => y !== null) : []) {
      pen.beginPath();
      pen.arc(this.x(x), this.y(y), 2.5, 0, 2 * Math.PI);
      pen.fill();
    }
    if (fill) {
      for (const [x] of [points.at(-1), points[0]]) path.lineTo(this.x(x), box[1] + box[3] + 2);
      pen.globalAlpha = 0.13;
      pen.fill(path);
    }
    pen.restore();
  }

  note(text) {
    const { pen, box: [left, top, width, height] } = this;
    Object.assign(pen, { fillStyle: colour("dim"), textAlign: "center" });
    pen.fillText(text, left + width / 2, top + height / 2);
  }
}
