// Translation memories, written out from their units.
export const tuv = (language, text) => `<tuv xml:lang="${language}"><seg>${text}</seg></tuv>`;

/** Its `texts` are by language. */
export const tu = (texts, attributes = '') =>
  `<tu${attributes}>${Object.entries(texts)
    .map(([language, text]) => tuv(language, text))
    .join('')}</tu>\n`;

export const tmx = (units, header = '<header srclang="en"/>') =>
  `<?xml version="1.0" encoding="UTF-8"?>\n<!DOCTYPE tmx SYSTEM "tmx14.dtd">\n<tmx version="1.4">${header}<body>\n${units}</body></tmx>\n`;

export const transUnit = (source, target, attributes = '') =>
  `<trans-unit id="u"${attributes}><source>${source}</source><target>${target}</target></trans-unit>\n`;

export const xliffFile = (units, source = 'en', target = 'fr') =>
  `<file source-language="${source}" target-language="${target}"><body>\n${units}</body></file>\n`;

export const xliff = (files) => `<xliff version="1.2">\n${files}</xliff>\n`;
