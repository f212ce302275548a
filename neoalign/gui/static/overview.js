// Two small charts of a whole alignment: its path, and its identity from end to end.

const BLUE = "#0064a0", INK = "#56606b", RIGHT = 8, TOP = 8, BOTTOM = 20;

/** Frames a canvas with its axes' end labels, and gives functions from shares of 1 to pixels. */
export function framed(canvas, across, up) {
  const { clientWidth: width, clientHeight: height } = canvas, pen = canvas.getContext("2d");
  Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: INK, strokeStyle: "#c9d0d8", textAlign: "right" });
  const left = pen.measureText(up).width + 8;
  const x = (share) => left + share * (width - left - RIGHT), y = (share) => TOP + (1 - share) * (height - TOP - BOTTOM);
  pen.strokeRect(x(0), y(1), x(1) - x(0), y(0) - y(1));
  pen.fillText(up, left - 5, y(1) + 8);
  pen.fillText("0", left - 5, y(0) + 14);
  pen.fillText(across, x(1), y(0) + 14);
  Object.assign(pen, { strokeStyle: BLUE, fillStyle: BLUE, lineWidth: 2, lineCap: "round" });
  return { pen, x, y };
}

export function drawPath(canvas, result) {
  const { kinds, before, lengths, position } = result;
  const { pen, x, y } = framed(canvas, ...lengths.map((length) => length.toLocaleString("en")));
  const edge = result.strand === "+" ? 0 : 1, step = Math.ceil(kinds.length / 20000);
  const point = (k) => [x(position(0, before[0][k]) / lengths[0]), y((position(1, before[1][k]) - edge) / lengths[1])];
  pen.beginPath();
  for (let k = 0; k < kinds.length; k += step) {
    if (result.chain && kinds[k] === "gap") continue;
    pen.moveTo(...point(k));
    pen.lineTo(...point(Math.min(k + step, kinds.length)));
  }
  pen.stroke();
}

export function drawIdentity(canvas, { kinds }) {
  const { pen, x, y } = framed(canvas, `${kinds.length.toLocaleString("en")} columns`, "100%");
  const bins = Math.min(100, Math.ceil(kinds.length / 5));
  for (let bin = 0; bin < bins; bin++) {
    const part = kinds.slice(Math.floor(bin * kinds.length / bins), Math.floor((bin + 1) * kinds.length / bins));
    const share = part.filter((kind) => kind === "").length / part.length;
    pen.fillRect(x(bin / bins), y(share), x((bin + 1) / bins) - x(bin / bins) - 0.6, y(0) - y(share));
  }
  canvas.columnAt = (offset) => (offset - x(0)) / (x(1) - x(0)) * kinds.length;
}
