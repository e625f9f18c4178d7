import { join } from 'node:path';
import { CORPUS } from '../support/cases.ts';
import { isIn, out, pipeline, task } from '../support/pipelines.ts';

/** One edge of each kind, one that is implied, a guard that starts a cascade, and a finally task. */
export const RELEASE = pipeline({
  params: [{ name: 'mode', default: 'fast' }],
  tasks: [
    task('clone'),
    task('bundle', { runAfter: ['clone'], when: [isIn('$(params.mode)', 'fast')] }),
    task('pin', { params: { path: out('bundle') } }),
    task('merge', { runAfter: ['pin', 'clone'] }),
    task('docs', { params: { path: '$(tasks.bundle.results.out || none)' } }),
  ],
  finally: [task('notify', { when: [isIn('$(tasks.status)', 'Failed')] })],
});

export const MARKUP = '</script><img src=x onerror="document.title=1"><b>&amp;</b><!--';

/** Markup in every place that takes any text. */
export const HOSTILE = pipeline({
  params: [{ name: 'mode', default: MARKUP }],
  tasks: [
    task('__proto__', { when: [isIn('$(params.mode)', MARKUP)], params: { note: MARKUP } }),
    task(`a${MARKUP}`, { runAfter: ['__proto__'], when: [isIn('\u001b[2J\uffff\\N', '"]\nx --> y')] }),
    task('</script><img src=x>'),
  ],
}).replace('name: demo', `name: ${JSON.stringify(`</title>${MARKUP}`)}`);

export const HOSTED = [
  join(CORPUS, 'operator-pipelines/ansible/roles/operator-pipeline/templates/openshift'),
  '--pipeline',
  'operator-hosted-pipeline',
];
