import { packed, type Bar, type Files } from './bar';

/** As FEniCSx lays it out: one mesh, which a collection for each field includes. T is a slab of one binary file. */
export function xdmf(model: Bar): Files {
  const { times, hexahedra } = model;
  const points = model.T(0).length;
  const inline = (rows: number[][]) =>
    `<DataItem Dimensions="${rows.length} ${rows[0].length}" Format="XML">${rows.flat().join(' ')}</DataItem>`;
  const series = (attribute: (step: number) => string) =>
    `<Grid GridType="Collection" CollectionType="Temporal">${times
      .map(
        (time, step) =>
          `<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid[@Name='mesh'][1]/*[self::Topology or self::Geometry])"/><Time Value="${time}"/>${attribute(step)}</Grid>`,
      )
      .join('\n')}</Grid>`;
  return {
    'out.xdmf': `<!DOCTYPE Xdmf SYSTEM "Xdmf.dtd" []>\n<Xdmf Version="3.0" xmlns:xi="http://www.w3.org/2001/XInclude"><Domain>
      <DataItem Name="all" Dimensions="${times.length} ${points}" Format="Binary" Precision="8" Endian="Big">T.bin</DataItem>
      <Grid Name="mesh"><Topology TopologyType="Mixed">${inline(hexahedra.map((cell) => [9, ...cell]))}</Topology><Geometry>${inline(model.pointsAt(0))}</Geometry></Grid>
      ${series(
        (step) =>
          `<Attribute Name="T"><DataItem ItemType="HyperSlab" Dimensions="${points}">${inline([
            [step, 0],
            [1, 1],
            [1, points],
          ])}<DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="all"]</DataItem></DataItem></Attribute>`,
      )}
      ${series((step) => `<Attribute Name="U" Center="Cell" AttributeType="Vector">${inline(model.U(step))}</Attribute>`)}
    </Domain></Xdmf>`,
    'T.bin': packed(
      'Float64',
      times.flatMap((_, step) => model.T(step)),
      true,
    ),
  };
}
