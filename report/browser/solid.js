/** Paints a 3D pose with three.js. One renderer serves every panel, as a page may have only a few. */

import {
  BORDER,
  cornerPoints,
  keyLight,
  LIGHTS,
  paletteOf,
  reliefOf,
  rgb,
  SCENERY,
  SHADES,
  shadesOf,
  tileSizeOf,
  trianglesOf,
} from "../../picture/shared/shading.js";
import * as THREE from "./three.js";

/** A picture is rendered in squares of at most this many pixels, so it can have any size. */
const TILE = 2048;

/** @type {THREE.WebGLRenderer | undefined} */
let renderer;

/** @type {(colours: number[][], width: number) => THREE.Texture} */
function textureOf(colours, width) {
  const bytes = Uint8Array.from(colours.flatMap((colour) => [...colour, 255]));
  const texture = new THREE.DataTexture(bytes, width, colours.length / width);
  texture.wrapS = texture.wrapT = THREE.RepeatWrapping;
  return Object.assign(texture, { colorSpace: THREE.SRGBColorSpace, needsUpdate: true });
}

const GROUND = new THREE.MeshLambertMaterial({
  map: textureOf([0, 1, 1, 0].map((tile) => rgb(SCENERY.tiles[tile])), 2),
  flatShading: true,
  side: THREE.DoubleSide,
});
const CREASES = new THREE.LineBasicMaterial({
  color: BORDER.colour,
  opacity: BORDER.opacity,
  transparent: true,
});
// The robot often lies right on such a face, and must not flicker through it.
const GLASS = new THREE.MeshLambertMaterial({
  color: SCENERY.colour,
  opacity: SCENERY.opacity * 0.6,
  transparent: true,
  depthWrite: false,
  flatShading: true,
  side: THREE.DoubleSide,
  polygonOffset: true,
  polygonOffsetFactor: -1,
  polygonOffsetUnits: -1,
});

/** @type {(prop: import("../../picture/types.ts").Prop, tile: number) => THREE.Mesh} */
function meshOfProp({ points, triangles, isGround }, tile) {
  const geometry = new THREE.BufferGeometry().setIndex(new THREE.BufferAttribute(triangles, 1));
  const places = new Float32Array(points.length / 3 * 2).map((_, k) =>
    points[3 * (k >> 1) + 2 * (k & 1)] / (2 * tile) + 1e-4
  );
  geometry.setAttribute("position", new THREE.BufferAttribute(points, 3));
  geometry.setAttribute("uv", new THREE.BufferAttribute(places, 2));
  geometry.computeVertexNormals();
  return Object.assign(new THREE.Mesh(geometry, isGround ? GROUND : GLASS), {
    receiveShadow: isGround,
  });
}

/** One panel's objects and lights. */
class Stage {
  scene = new THREE.Scene();
  robot = new THREE.Mesh(
    new THREE.BufferGeometry(),
    new THREE.MeshPhongMaterial({
      specular: "#303030",
      shininess: 40,
      polygonOffset: true,
      polygonOffsetFactor: 1,
      polygonOffsetUnits: 1,
      side: THREE.DoubleSide,
    }),
  );
  creases = new THREE.LineSegments(new THREE.BufferGeometry(), CREASES);
  props = new THREE.Group();
  key = new THREE.DirectionalLight("white", Math.PI * LIGHTS.key);
  fill = new THREE.DirectionalLight("white", Math.PI * LIGHTS.fill);
  /** What the objects were last made from. */
  made = {};

  constructor() {
    const [sky, ground] = [LIGHTS.sky, LIGHTS.ground].map((level) =>
      new THREE.Color(level, level, level)
    );
    this.scene.add(
      this.robot,
      this.creases,
      this.props,
      this.key,
      this.key.target,
      this.fill,
      new THREE.HemisphereLight(sky, ground, Math.PI),
    );
    Object.assign(this.robot, { castShadow: true, receiveShadow: true, frustumCulled: false });
    this.key.castShadow = true;
    this.key.shadow.mapSize.set(1024, 1024);
  }

  /** @param {import("./panel.js").Shown} shown */
  update({ film, clip: { skin, props }, pose, colouring, shown }) {
    const { made, robot } = this;
    if (colouring !== made.colouring) {
      robot.material.map?.dispose();
      robot.material.map = textureOf(paletteOf(colouring), SHADES);
    }
    if (pose !== made.pose || shown !== made.shown || colouring !== made.colouring) {
      const corners = cornerPoints(skin, shown, pose.points);
      const shades = shadesOf(skin, shown, pose, colouring);
      const places = new Float32Array(2 * shades.length).map((_, k) =>
        (shades[k >> 1] + 0.5) / SHADES
      );
      const { normals, creases } = reliefOf(skin, shown, corners);
      this.creases.geometry.dispose();
      this.creases.geometry = new THREE.BufferGeometry().setAttribute(
        "position",
        new THREE.BufferAttribute(creases, 3),
      );
      robot.geometry.dispose();
      robot.geometry = new THREE.BufferGeometry().setIndex(
        new THREE.BufferAttribute(trianglesOf(shown.length), 1),
      )
        .setAttribute("position", new THREE.BufferAttribute(corners, 3))
        .setAttribute("normal", new THREE.BufferAttribute(normals, 3))
        .setAttribute("uv", new THREE.BufferAttribute(places, 2));
      robot.geometry.computeBoundingSphere();
    }
    if (props !== made.props) {
      for (const mesh of this.props.children) mesh.geometry.dispose();
      this.props.clear();
      for (const prop of props) this.props.add(meshOfProp(prop, tileSizeOf(film.view)));
    }
    this.props.children.forEach((mesh, k) => mesh.position.set(...pose.shifts[k]));
    this.made = { pose, shown, colouring, props };
  }

  /** @type {(axes: number[][], depth: number) => void} The lights turn with the camera. */
  light(axes, depth) {
    const { center, radius } = this.robot.geometry.boundingSphere;
    const { key, key: { shadow } } = this;
    key.target.position.copy(center);
    key.position.set(...keyLight(axes)).multiplyScalar(radius).add(center);
    this.fill.position.set(...axes[2]);
    Object.assign(shadow.camera, {
      left: -radius,
      right: radius,
      top: radius,
      bottom: -radius,
      near: 0,
      far: 2 * depth,
    });
    shadow.camera.updateProjectionMatrix();
    shadow.normalBias = radius / 100;
  }
}

/** @type {WeakMap<object, Stage>} By panel. */
const stages = new WeakMap();

/** @type {(panel: object) => void} Frees what the GPU holds for a panel. */
export function release(panel) {
  stages.get(panel)?.scene.traverse((object) => {
    object.geometry?.dispose();
    object.dispose?.();
  });
}

/** @type {import("./panel.js").Painter} */
export function paintSolid(context, { axes, scale, x, y }, shown, { width, height }, panel) {
  renderer ??= new THREE.WebGLRenderer({ antialias: true, alpha: true });
  Object.assign(renderer.shadowMap, { enabled: true, type: THREE.PCFSoftShadowMap });
  if (!stages.has(panel)) stages.set(panel, new Stage());
  const stage = stages.get(panel);
  const { min, max } = shown.film.view;
  const depth = 2 * Math.hypot(...max.map((high, axis) => high - min[axis]));
  stage.update(shown);
  stage.light(axes, depth);

  const [right, up, back] = axes.map((axis) => new THREE.Vector3(...axis));
  const middle = back.dot(stage.robot.geometry.boundingSphere.center);
  const camera = new THREE.OrthographicCamera(
    -x / scale,
    (width - x) / scale,
    y / scale,
    (y - height) / scale,
    -middle - depth,
    -middle + depth,
  );
  camera.quaternion.setFromRotationMatrix(new THREE.Matrix4().makeBasis(right, up, back));
  const ratio = context.getTransform().a;
  const [columns, rows] = [width, height].map((side) => Math.ceil(side * ratio));
  for (let top = 0; top < rows; top += TILE) {
    for (let left = 0; left < columns; left += TILE) {
      const size = [Math.min(TILE, columns - left), Math.min(TILE, rows - top)];
      const { domElement } = renderer;
      if (domElement.width !== size[0] || domElement.height !== size[1]) {
        renderer.setSize(...size, false);
      }
      camera.setViewOffset(width * ratio, height * ratio, left, top, ...size);
      renderer.render(stage.scene, camera);
      context.drawImage(domElement, ...[left, top, ...size].map((pixels) => pixels / ratio));
    }
  }
}
