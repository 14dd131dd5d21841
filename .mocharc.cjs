const { V8_OPTIONS } = require('./test/support/v8-options.cjs');

module.exports = {
  require: ['test/support/hooks.mjs'],
  reporter: 'test/support/reporter.cjs',
  timeout: 90000,
  slow: 5000,
  'node-option': V8_OPTIONS.map((option) => option.slice('--'.length)),
};
