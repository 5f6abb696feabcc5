// The entry point of the viewer's script, and the only file that knows vtk.js.
import '@kitware/vtk.js/Rendering/OpenGL/Actor';
import '@kitware/vtk.js/Rendering/OpenGL/Camera';
import '@kitware/vtk.js/Rendering/OpenGL/PolyDataMapper';
import '@kitware/vtk.js/Rendering/OpenGL/Renderer';
import vtkDataArray from '@kitware/vtk.js/Common/Core/DataArray';
import vtkPolyData from '@kitware/vtk.js/Common/DataModel/PolyData';
import vtkActor from '@kitware/vtk.js/Rendering/Core/Actor';
import vtkColorTransferFunction from '@kitware/vtk.js/Rendering/Core/ColorTransferFunction';
import vtkLight from '@kitware/vtk.js/Rendering/Core/Light';
import vtkMapper from '@kitware/vtk.js/Rendering/Core/Mapper';
import vtkRenderer from '@kitware/vtk.js/Rendering/Core/Renderer';
import vtkRenderWindow from '@kitware/vtk.js/Rendering/Core/RenderWindow';
import vtkOpenGLRenderWindow from '@kitware/vtk.js/Rendering/OpenGL/RenderWindow';
import { AMBIENT, LIGHT, type Vector, type View } from './camera';
import { NO_VALUE, WIRE_LIFT, type Colour, type Painter, type Picture } from './painter';

/** A shape is of about unit size, so from this far even a strongly warped one lies before the camera. */
const CAMERA_DISTANCE = 10;

/**
 * vtk.js packs all of a mesh's buffers again when its values change, and without a graphics card each triangle costs
 * microseconds more. Past these counts, a slider would lag.
 */
const MOST_TRIANGLES = { withCard: 100_000, without: 5_000 };

const inUnits = (colour: Colour): Vector => colour.map((part) => part / 255) as Vector;

/** In vtk.js, each cell's indices follow their count. */
function cellArray(indices: Uint32Array, size: number): Uint32Array {
  const cells = new Uint32Array((indices.length / size) * (size + 1));
  for (let from = 0, to = 0; from < indices.length; from++) {
    if (from % size === 0) cells[to++] = size;
    cells[to++] = indices[from];
  }
  return cells;
}

function lookupTable(colours: Uint8ClampedArray): vtkColorTransferFunction {
  const table = vtkColorTransferFunction.newInstance();
  for (let k = 0; k < 256; k += 5)
    table.addRGBPoint(k / 255, ...inUnits([colours[4 * k], colours[4 * k + 1], colours[4 * k + 2]]));
  table.set({ nanColor: [...inUnits(NO_VALUE), 1] });
  return table;
}

/** Polygons or lines, with what shows them. */
class Part {
  readonly data = vtkPolyData.newInstance();
  readonly mapper = vtkMapper.newInstance({ interpolateScalarsBeforeMapping: true });
  readonly actor = vtkActor.newInstance({ forceOpaque: true });

  constructor() {
    this.mapper.setInputData(this.data);
    this.actor.setMapper(this.mapper);
  }
}

/** What one panel has uploaded. Only what differs from its last picture is handed over again. */
class Stage {
  readonly body = new Part();
  readonly wires = new Part();
  private last?: Picture;

  update(picture: Picture, { toward, scale, width }: View): void {
    const { geometry, places, levels, colours, wires } = picture;
    const [{ data, mapper, actor }, { last }] = [this.body, this];
    if (geometry !== last?.geometry) {
      data.getPolys().setData(cellArray(geometry.triangles, 3));
      data.getLines().setData(cellArray(geometry.lines, 2));
      data.getVerts().setData(cellArray(geometry.dots, 1));
    }
    if (places !== last?.places) data.getPoints().setData(places, 3);
    if (colours !== last?.colours) mapper.setLookupTable(lookupTable(colours));
    if (levels !== last?.levels) data.getPointData().setScalars(vtkDataArray.newInstance({ values: levels }));
    if (places !== last?.places || levels !== last.levels) data.modified();
    const isLit = geometry.shape.form === 'spatial' && geometry.triangles.length > 0;
    actor.getProperty().set({
      lighting: isLit,
      ambient: isLit ? AMBIENT : 1,
      diffuse: isLit ? 1 - AMBIENT : 0,
      pointSize: picture.dotSize,
      lineWidth: geometry.lines.length > 0 ? 3 : 1,
    });
    if (wires !== last?.wires) {
      this.wires.data.getPoints().setData(wires, 3);
      this.wires.data.getLines().setData(
        cellArray(
          new Uint32Array(wires.length / 3).map((_, k) => k),
          2,
        ),
      );
      this.wires.data.modified();
    }
    this.wires.actor.getProperty().set({ lighting: false, opacity: picture.wireOpacity });
    this.wires.actor.getProperty().setColor(...inUnits(picture.wireColour));
    this.wires.actor.setPosition(...(toward.map((part) => (part * WIRE_LIFT * width) / scale) as Vector));
    this.last = picture;
  }
}

/** One context serves every panel, in turn, off the screen. */
class VtkPainter implements Painter {
  readonly mostTriangles: number;
  private readonly window = vtkRenderWindow.newInstance();
  private readonly renderer = vtkRenderer.newInstance();
  private readonly light = vtkLight.newInstance();
  private readonly stages: Stage[] = [];

  constructor(
    private readonly screen: vtkOpenGLRenderWindow,
    private readonly context: WebGL2RenderingContext,
  ) {
    const names = context.getExtension('WEBGL_debug_renderer_info');
    const device = String(names && context.getParameter(names.UNMASKED_RENDERER_WEBGL));
    this.mostTriangles =
      MOST_TRIANGLES[/swiftshader|llvmpipe|software|basic render/i.test(device) ? 'without' : 'withCard'];
    this.window.addRenderer(this.renderer);
    this.window.addView(screen);
    this.light.setLightTypeToSceneLight();
    this.renderer.addLight(this.light);
  }

  paint(slot: number, picture: Picture, view: View): CanvasImageSource {
    const { renderer, stages } = this;
    if (!stages[slot]) {
      stages[slot] = new Stage();
      for (const { actor } of [stages[slot].body, stages[slot].wires]) renderer.addActor(actor);
    }
    stages[slot].update(picture, view);
    stages.forEach(({ body, wires }, k) => {
      body.actor.setVisibility(k === slot);
      wires.actor.setVisibility(k === slot && picture.wires.length > 0);
    });
    this.aim(view);
    renderer.setBackground(...inUnits(picture.background), 1);
    this.screen.setSize(view.width, view.height);
    this.window.render();
    return this.context.canvas;
  }

  isLost(): boolean {
    return this.context.isContextLost();
  }

  /** A browser allows few contexts, and would not free this one until it next collects garbage. */
  dispose(): void {
    this.screen.delete();
    this.context.getExtension('WEBGL_lose_context')?.loseContext();
  }

  private aim({ right, up, toward, centre, scale, height }: View): void {
    const camera = this.renderer.getActiveCamera();
    camera.setParallelProjection(true);
    camera.setFocalPoint(...centre);
    camera.setPosition(...(centre.map((place, k) => place + CAMERA_DISTANCE * toward[k]) as Vector));
    camera.setViewUp(...up);
    camera.setParallelScale(height / 2 / scale);
    camera.setClippingRange(1, 2 * CAMERA_DISTANCE);
    this.light.setPosition(
      ...(right.map((_, k) => LIGHT[0] * right[k] + LIGHT[1] * up[k] + LIGHT[2] * toward[k]) as Vector),
    );
  }
}

window.createVtkPainter = (): Painter | undefined => {
  const screen = vtkOpenGLRenderWindow.newInstance();
  // vtk.js takes the context that the canvas has already, and would throw if it could have none.
  const context = screen.getCanvas()?.getContext('webgl2');
  return context ? new VtkPainter(screen, context) : undefined;
};
