import { describe, expect, test } from 'vitest';
import { readEvent } from '../../../src/core/events/read-event.ts';
import { runsFor } from '../../../src/core/events/runs-for.ts';
import { fire } from '../../../src/core/events/triggers/fire.ts';
import { triggersIndexOf } from '../../../src/core/events/triggers/index.ts';
import { routesIn } from '../../../src/core/events/triggers/listeners.ts';
import { toJson } from '../../../src/core/yaml/nodes.ts';
import { readCases } from '../../support/cases.ts';
import { findingsIn, projectOf } from '../../support/findings.ts';

const payloadOf = (payload) => payload && { path: 'payload.json', text: JSON.stringify(payload) };

// Go's protojson puts a space after the commas of a list in some builds, and not in others.
const withoutSpaces = (runs) => JSON.parse(JSON.stringify(runs).replaceAll('\\", \\"', '\\",\\"'));

describe('Pipelines-as-Code', () => {
  const cases = readCases('pac-events');

  test.each(cases)(
    '$id starts the same runs, with the same params',
    ({ files, event, payload, pipeline, expect: { started } }) => {
      const runs = runsFor(readEvent(event, payloadOf(payload)), projectOf(files).snapshot(), [], pipeline);
      expect(runs.filter(({ matched }) => matched === null).map(({ because }) => because)).toEqual([]);
      const ours = runs.filter(({ matched }) => matched).map(({ name, plan }) => [name, { ...plan?.run.params }]);
      expect(withoutSpaces(Object.fromEntries(ours))).toEqual(withoutSpaces(started));
    },
  );

  test('no error is reported on a run that an event has started', () => {
    const wrong = cases.flatMap(({ id, files, event, expect: { started } }) =>
      // A comment or an incoming webhook starts a run whatever its annotations say.
      (event.comment === undefined && event.type !== 'incoming' ? findingsIn(files, 'pac/') : [])
        .filter(
          ({ severity, pipeline, rule }) =>
            severity === 'error' && rule !== 'pac/malformed-annotation' && Object.hasOwn(started, pipeline ?? 'x'),
        )
        .map(({ message }) => `${id}: ${message}`),
    );
    expect(wrong).toEqual([]);
  });
});

describe('Triggers', () => {
  test.each(readCases('triggers-events'))(
    '$id creates the same runs',
    ({ yaml, payload, headers, expect: { values } }) => {
      const event = readEvent({ headers }, payloadOf(payload));
      const firings = routesIn(triggersIndexOf(projectOf({ 'a.yaml': yaml }).snapshot())).map((route) =>
        fire(route, event),
      );
      expect(firings.filter(({ matched }) => matched === null).map(({ because }) => because)).toEqual([]);
      const created = firings.flatMap((firing) => firing.created).map((node) => toJson(node).spec.params[0].value);
      expect(created.toSorted((a, b) => (a < b ? -1 : 1))).toEqual(values);
      const errors = findingsIn({ 'a.yaml': yaml }, 'triggers/').filter(({ severity }) => severity === 'error');
      expect(values.length === 0 ? [] : errors.map(({ message }) => message)).toEqual([]);
    },
  );

  test.each(readCases('triggers-admission'))('$id is admitted or rejected alike', ({ yaml, expect: { rejected } }) => {
    expect(findingsIn({ 'a.yaml': yaml }, 'triggers/rejected').length > 0).toBe(rejected);
  });
});
