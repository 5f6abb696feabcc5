// Small series in each solver's format. They are written from the specifications, by none of the product's own code.
export * from './bar';
export * from './ensight';
export * from './foam';
export * from './frd';
export * from './netcdf';
export * from './vtk';
export * from './xdmf';
