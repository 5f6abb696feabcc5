import { configReference } from './configReference';
import { fillSections } from './markdown';

fillSections('docs/config.md', configReference());
