// Mocha's settings for the tests that follow the unit tests: every file, in an order that keeps two cores busy.
const { readdirSync } = require('node:fs');
const { join } = require('node:path');
const usual = require('../.mocharc.json');

const filesIn = (folder) => readdirSync(join(__dirname, folder)).map((name) => join(__dirname, folder, name));

// The slow unit tests are first, because they take twice as long in a worker that has driven a browser.
const spec = ['slow-unit', 'air', 'nodes', 'control', 'server'].flatMap(filesIn);

// Browsers that run side by side slow each other down, and their flows use CPU time for as long as they are on air.
const FILES_BETWEEN_BROWSERS = 8;
for (const [index, file] of filesIn('browser').entries()) spec.splice(index * (FILES_BETWEEN_BROWSERS + 1), 0, file);

module.exports = { ...usual, spec, parallel: true, jobs: 5 };
