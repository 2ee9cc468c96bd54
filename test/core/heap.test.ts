import { expect, test } from '@jest/globals';
import { lastingRoom, MEGABYTE } from '../../src/core/run/heap';

// The limits are those that each Node reports with these flags.
test.each([
  [20, '', 4144, 4096],
  [22, '--max-old-space-size=64', 112, 64],
  [24, '', 4288, 4096],
  [24, '--max-old-space-size=1000 --max_old_space_size=64', 256, 64],
  [24, '--max-old-space-size=64 --max-semi-space-size=2', 70, 64],
])('on Node %d with "%s", a limit of %d MB leaves %d MB', (major, flags, limit, room) => {
  expect(lastingRoom(limit * MEGABYTE, flags, major) / MEGABYTE).toBe(room);
});

test('a machine with little memory keeps most of its heap', () => {
  expect(lastingRoom(260 * MEGABYTE, '', 24) / MEGABYTE).toBe(234);
});
