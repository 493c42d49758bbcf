// Packages that few runs need, for callers that cannot await. Bundlers follow only a plain `require`.
export = {
  csvParse: (): unknown => require('csv-parse/sync'),
  picomatch: (): unknown => require('picomatch'),
};
