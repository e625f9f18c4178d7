import { isFixed } from '../../engine/value-types.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { containersIn } from './containers.ts';

export const rule: Rule = {
  id: 'style/unpinned-image',
  level: 'off',
  summary: 'An image has no tag, or the tag "latest", and no digest',
  *check({ resources }): Iterable<Problem> {
    for (const { image } of containersIn(resources)) {
      if (image === undefined || image.text === '' || image.text.includes('@')) continue;
      // A colon before the last slash is a registry's port.
      const tag = /:([^/:]*)$/.exec(image.text)?.[1];
      if (tag === undefined ? !isFixed(image.text.replace(/.*\//, '')) : tag !== 'latest') continue;
      yield {
        message: `${quote(image.text)} can be another image on the next run`,
        place: image,
        help: 'give it a version or a digest',
      };
    }
  },
};
