import { commandReference } from './commandReference';
import { configReference } from './configReference';
import { fillSections } from './markdown';

fillSections('docs/cli.md', commandReference());
fillSections('docs/config.md', configReference());
