// One XML file with several times, as vtkXMLWriter's WriteNextTime leaves it.
import { childrenNamed, numbersAt, type XmlElement } from '../xml/xml';

function withArraysOf(element: XmlElement, step: number): XmlElement {
  const children = element.children.filter((child) => numbersAt(child, 'TimeStep')?.includes(step) ?? true);
  return { ...element, children: children.map((child) => withArraysOf(child, step)) };
}

function hasLaterSteps(element: XmlElement): boolean {
  return !!numbersAt(element, 'TimeStep')?.some((step) => step > 0) || element.children.some(hasLaterSteps);
}

/** The data set with only what holds at one of its `count` times. */
export function atStep(dataSet: XmlElement, step: number, count: number): XmlElement {
  const pieces = childrenNamed(dataSet, 'Piece');
  const perStep = pieces.length / count;
  // Unless the data are appended, VTK repeats the pieces for each time, and marks them all as step 0.
  if (Number.isInteger(perStep) && !hasLaterSteps(dataSet))
    return { ...dataSet, children: pieces.slice(step * perStep, (step + 1) * perStep) };
  return withArraysOf(dataSet, step);
}
