/** A folder of files that other people's software wrote. They are not part of the project. */
export const PUBLIC_SAMPLES = process.env.WGLASDI_SAMPLES;
