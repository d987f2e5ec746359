/** A series of VTK unstructured grids, and the collection that gives ParaView their times. */

import { occupancies, partIndices } from "../../picture/solid.ts";
import type { Recording } from "../../simulator/recording.ts";
import { bytesOf, connectivityOf, fieldsOf, inSpace, loadFflate } from "./fields.ts";

/** VTK's codes for kinds of cell. */
const VERTEX = 1;
const QUADRILATERAL = 9;
const HEXAHEDRON = 12;

function file(type: string, attributes: string, body: string): Uint8Array {
  return new TextEncoder().encode(`<?xml version="1.0"?>
<VTKFile type="${type}" version="0.1" byte_order="LittleEndian"${attributes}>
<${type}>
${body}
</${type}>
</VTKFile>
`);
}

/**
 * `run.pvd`, and a file for each frame. With MPM, every particle is a vertex, and its values are
 * point data. With finite elements, the nodes are the points, and the same values are cell data.
 */
export async function vtkOf(recording: Recording): Promise<Record<string, Uint8Array>> {
  const { zlibSync } = await loadFflate();
  const array = (name: string, values: Float32Array | Int32Array | Uint8Array, width = 1) => {
    const packed = zlibSync(bytesOf(values), { level: 1 });
    const size = values.byteLength;
    // The data are one compressed block. The header gives the number of blocks, the size of a
    // block, the size of the last block, and the compressed size.
    const header = bytesOf(Uint32Array.of(1, size, size, packed.length));
    const type = values.constructor.name.replace("Array", "").replace("Uint", "UInt");
    const components = width > 1 ? ` NumberOfComponents="${width}"` : "";
    return `<DataArray type="${type}" Name="${name}"${components} format="binary">` +
      `${header.toBase64()}${packed.toBase64()}</DataArray>`;
  };
  const { dim, frames, youngsModulus, mass, volumes, corners } = recording;
  const part = partIndices(recording);
  const { length } = part;
  const constant = Object.entries({
    youngs_modulus: youngsModulus,
    mass,
    volume: volumes,
    occupancy: occupancies(recording),
  }).flatMap(([name, values]) => values ? [array(name, Float32Array.from(values))] : []);
  constant.push(array("part", part));
  const each = corners ? 2 ** dim : 1;
  const type = !corners ? VERTEX : dim === 2 ? QUADRILATERAL : HEXAHEDRON;
  const cells = [
    array("connectivity", corners ? connectivityOf(corners, dim) : part.map((_, p) => p)),
    array("offsets", part.map((_, p) => (p + 1) * each)),
    array("types", new Uint8Array(length).fill(type)),
  ];

  const displacement = (now: Float64Array, first: Float64Array): string =>
    array("displacement", inSpace(now.map((x, i) => x - first[i]), dim, 1), 3);
  const data = corners ? "CellData" : "PointData";

  const files: Record<string, Uint8Array> = {};
  const entries = frames.map((frame, index) => {
    const { positions, nodes, actuation, time } = frame;
    const { velocities, stress, vonMises } = fieldsOf(frame, dim);
    const points = nodes ?? positions;
    const name = `vtk/frame_${String(index).padStart(4, "0")}.vtu`;
    const lines = [
      `<Piece NumberOfPoints="${points.length / dim}" NumberOfCells="${length}">`,
      ...nodes
        ? [`<PointData Vectors="displacement">${displacement(nodes, frames[0].nodes!)}</PointData>`]
        : [],
      `<${data} Scalars="von_mises" Vectors="velocity" Tensors="stress">`,
      array("velocity", inSpace(velocities, dim, 1), 3),
      displacement(positions, frames[0].positions),
      array("stress", inSpace(stress, dim, 2), 9),
      array("von_mises", vonMises),
      array("actuation", Float32Array.from(part, (index) => actuation[index])),
      ...constant,
      `</${data}>\n<Points>${array("position", inSpace(points, dim, 1), 3)}</Points>`,
      `<Cells>\n${cells.join("\n")}\n</Cells>\n</Piece>`,
    ];
    files[name] = file("UnstructuredGrid", ` compressor="vtkZLibDataCompressor"`, lines.join("\n"));
    return `<DataSet timestep="${time}" part="0" file="${name}"/>`;
  });
  return { ...files, "run.pvd": file("Collection", "", entries.join("\n")) };
}
