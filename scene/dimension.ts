/** Finds whether a scene, which need not have been checked, is in 2D or in 3D. */

/** The scene's dimension: that of the first point of its first part, or else of its mesh. */
export function dimensionOf(scene: unknown): 2 | 3 {
  type Lists = Record<string, unknown[] | undefined>;
  const { parts, mesh }: { parts?: Record<string, { shape?: Lists }>; mesh?: Lists } = Object(
    scene,
  );
  const shape = Object.values(parts ?? {})[0]?.shape;
  if (shape?.vertices) return 3;
  const point = shape?.min ?? shape?.centre ?? shape?.from ?? shape?.origin ??
    shape?.positions?.[0] ?? mesh?.nodes?.[0];
  return Array.isArray(point) && point.length >= 3 ? 3 : 2;
}
