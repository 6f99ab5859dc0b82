import { expect, it } from 'vitest';
import { fromDocuments } from '@/store/observations/observation-table';

const whole = { timestamp: '2024-01-01T00:00:00Z', station: 'a', bicycles: 0 };

it('a count that a stored observation lacks stays unknown', () => {
  expect(fromDocuments([whole])).toMatchObject([{ bicycles: 0, locks: undefined, capacity: undefined }]);
});

it.each(Object.keys(whole))('a stored observation with no %s is an error that names the field', (field) => {
  expect(() => fromDocuments([whole, { ...whole, [field]: undefined }])).toThrow(`has no ${field}`);
});
