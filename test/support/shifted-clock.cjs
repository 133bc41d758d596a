// Preloaded into the built command and its children. It moves their wall clock by the milliseconds in a file.
const { readFileSync } = require('node:fs');

const realNow = Date.now;
Date.now = () => realNow() + Number(readFileSync(`${process.env.HOME}/clock-shift`, 'utf8'));
