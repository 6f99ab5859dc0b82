import * as aliases from './handlers/aliases';
import { bulk } from './handlers/bulk';
import * as byQuery from './handlers/by-query';
import * as cat from './handlers/cat';
import * as cluster from './handlers/cluster';
import * as dataStreams from './handlers/data-streams';
import { fieldCaps } from './handlers/field-caps';
import * as get from './handlers/get';
import * as indices from './handlers/indices';
import * as scroll from './handlers/scroll';
import * as search from './handlers/search';
import * as templates from './handlers/templates';
import * as write from './handlers/write';

/** The API of Elasticsearch 7.10 that is implemented. */
export const ROUTES = [
  bulk,
  fieldCaps,
  ...[aliases, byQuery, cat, cluster, dataStreams, get, indices, scroll, search, templates, write].flatMap(
    ({ routes }) => routes,
  ),
];
