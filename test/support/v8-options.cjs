// The tests' processes are short-lived, so much of V8's work on their code and their heaps never pays off.
// These options save about an eighth of their CPU time.
exports.V8_OPTIONS = [
  // Collect garbage less often.
  '--min-semi-space-size=16',
  '--initial-old-space-size=256',
  '--no-memory-reducer',
  '--no-flush-bytecode',
  '--single-threaded-gc',
  // Optimise less code. Later versions of Node.js do not have the second option.
  '--max-inlined-bytecode-size-cumulative=100',
  ...(process.version.startsWith('v20.') ? ['--interrupt-budget=300000'] : []),
];
