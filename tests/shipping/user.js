/** What a new user does with the library, wherever it was imported from and wherever it runs. */

const STL = `solid tip\n${
  ["0 0 0,0 1 0,1 0 0", "0 0 0,1 0 0,0 0 1", "0 0 0,0 0 1,0 1 0", "1 0 0,0 1 0,0 0 1"]
    .map((face) => face.split(",").map((corner) => `vertex ${corner}\n`).join(""))
    .map((corners) => `facet normal 0 0 0\nouter loop\n${corners}endloop\nendfacet\n`).join("")
}endsolid tip\n`;
const CSV = "strain,stress (kPa)\n" +
  Array.from({ length: 21 }, (_, i) => `${i / 1000},${i / 10}\n`).join("");

function walker({ box, muscle }) {
  return {
    duration: 0.2,
    spacing: 0.025,
    gravity: [0, -2],
    floor: { friction: 0.5 },
    material: { youngsModulus: 10, density: 1 },
    parts: {
      torso: { shape: box([0.2, 0.2], [0.8, 0.4]) },
      rear: { shape: box([0.2, 0], [0.4, 0.2]), actuator: muscle([0, 1], 3) },
      front: { shape: box([0.6, 0], [0.8, 0.2]), actuator: muscle([0, 1], 3) },
    },
  };
}

/** Designs a walker's control and stiffness together, and makes a report and a GIF. */
export async function codesign(pliant, method, options) {
  const sim = await pliant.Simulator.create(walker(pliant), options);
  try {
    const { history, value } = await pliant.optimize(sim, {
      vary: [pliant.control({ knots: 3 }), pliant.stiffness({ per: "part" })],
      maximize: pliant.travel("torso", [1, 0]),
      method,
      iterations: 5,
    });
    const series = [{ name: method, y: history.filter(Boolean).map((score) => score.value) }];
    const panels = [{ yLabel: "Travel", series }];
    const report = await pliant.renderReport({
      title: "Co-design",
      sections: [{ type: "lines", title: "Convergence", xLabel: "Iteration", panels }],
    });
    const files = await pliant.exportRun(sim, ["gif"], { frames: 3, size: 100 });
    const gif = String.fromCharCode(...files["run.gif"].subarray(0, 6));
    return { device: sim.device, gain: value - history[0].value, report, gif };
  } finally {
    sim[Symbol.dispose]();
  }
}

/** Reads files whose parsers load when first needed. */
export async function read(pliant) {
  const bytes = (text) => new TextEncoder().encode(text);
  const mesh = await pliant.readMesh(bytes(STL), "tip.stl");
  const fit = await pliant.fitMaterial(bytes(CSV), "tensile.csv");
  return { shape: mesh.type, youngsModulus: fit.youngsModulus };
}
