// scripts/build-vendor.js makes these.
declare module '#dist/vendor/hub.cjs' {
  export { downloadFile, getHFHubCachePath, getRepoFolderName } from '@huggingface/hub';
  export { HUB_URL, HubApiError, listFiles, modelInfo } from '@huggingface/hub';
}

declare module '#dist/vendor/undici.cjs' {
  export { EnvHttpProxyAgent, fetch } from 'undici';
}

/** The package's own types do not resolve as Node resolves modules. */
declare module '#dist/vendor/tokenizers.cjs' {
  export class Tokenizer {
    constructor(tokenizerJson: object, config: object);
    readonly model: { unk_token_id?: number } | null;
    encode(text: string, options?: { add_special_tokens: boolean }): { ids: number[] };
  }
}
