/** The terrain that a scene file takes from other files: height maps and meshes. */

import { atField, parse, withFieldPath, wrongField } from "../../common/checks.ts";
import { type Fields, isFields, type Path } from "../../common/description.ts";
import { quoted } from "../../common/errors.ts";
import { unitFactor } from "../../common/units.ts";
import { times } from "../../common/vectors.ts";
import { type HeightsFile, readHeights } from "../geometry/heights.ts";
import { describeHeightsFile, isHeightsFile } from "./file_schema.ts";
import type { Reader } from "./files.ts";
import { type Lengths, loadShape } from "./shape_files.ts";

/** What a file's numbers are multiplied by, to give lengths in the scene. */
function scaleOf(
  { isPicture }: HeightsFile,
  { height, unit }: { height?: number; unit?: string },
  path: Path,
  metric: boolean,
): number {
  if (isPicture) {
    if (height !== undefined && unit === undefined) return height;
    const wanted = 'wanted the "height" of white in the picture, such as "50 mm", and no "unit"';
    throw wrongField([...path, unit === undefined ? "height" : "unit"], wanted);
  }
  if (height !== undefined) {
    throw wrongField([...path, "height"], 'is for a picture. Give a table its "unit"');
  }
  if (unit !== undefined) return withFieldPath([...path, "unit"], () => unitFactor(unit, "length"));
  if (!metric) return 1;
  throw wrongField([...path, "unit"], 'wanted the unit of the heights in the table, such as "mm"');
}

async function loadHeightMap(
  shape: unknown,
  path: Path,
  read: Reader,
  metric: boolean,
  dim: number,
): Promise<Fields> {
  const given = parse("scene", describeHeightsFile(dim), shape, path);
  const { file, height: _height, unit: _unit, ...rest } = given;
  const found = await read(file).then((bytes) => readHeights(bytes, file))
    .catch((error) => Promise.reject(atField([...path, "file"], error)));
  const scale = scaleOf(found, given, path, metric);
  const rows = found.rows.map((row) => times(row, scale));
  if (dim === 3) return { ...rest, heights: rows };
  if (rows.length === 1 || rows[0].length === 1) return { ...rest, heights: rows.flat() };
  throw wrongField(
    [...path, "file"],
    `${quoted([file])} has ${rows.length} rows of ${rows[0].length}, and the first part is 2D. ` +
      "Keep one row or one column, of evenly spaced heights",
  );
}

/** Replaces each collider's shape that names a file. */
export async function loadTerrains(
  { colliders }: Fields,
  read: Reader,
  lengths: Lengths,
  dim: number,
): Promise<void> {
  for (const [i, collider] of (Array.isArray(colliders) ? colliders : []).entries()) {
    if (!isFields(collider) || !collider.shape) continue;
    const path = ["colliders", i, "shape"];
    collider.shape = isHeightsFile(collider.shape)
      ? await loadHeightMap(collider.shape, path, read, lengths.areMetres, dim)
      : await loadShape(collider.shape, path, read, lengths, true);
  }
}
