import { RULES } from '../../src/rules/registry.ts';

export const ONLY_ADMISSION = {
  rules: Object.fromEntries(RULES.filter(({ id }) => !/^(?:admission|yaml)\//.test(id)).map(({ id }) => [id, 'off'])),
};
