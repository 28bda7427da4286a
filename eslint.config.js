const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const globals = require('globals');
const ts = require('typescript-eslint');

/** Each layer imports only those after it. */
const LAYERS = ['client', 'workers', 'activities', 'platform', 'domain'];
const SYSTEMS = ['archive', 'import', 'purge', 'replica', 'restore', 'settings', 'vault'];
const SOURCE = [...LAYERS, 'workflows'].map((layer) => `${layer}/**/*.ts`);

const folders = (names) => `^(\\.\\./)+(${names.join('|')})(/|$)`;

function layerRules(layer) {
  if (layer === 'workflows') {
    return [
      { regex: folders(['client', 'workers', 'platform']), message: 'Workflows import only domain/.' },
      { regex: folders(['activities']), allowTypeImports: true, message: 'Import only the types of activities.' },
      { regex: '^(?!\\.|@temporalio/(workflow|common)$)', message: 'Workflows run in a deterministic sandbox.' },
    ];
  }
  const above = LAYERS.slice(0, LAYERS.indexOf(layer));
  return [
    { regex: folders(['workflows']), allowTypeImports: true, message: 'Import only the types of workflows.' },
    ...(above.length > 0 ? [{ regex: folders(above), message: `Imports point one way: ${LAYERS.join(' > ')}.` }] : []),
  ];
}

function systemRule(own) {
  const others = SYSTEMS.filter((system) => system !== own).join('|');
  return { regex: `^\\..*/(${others})/(?!index$)`, message: 'Reach another system through its index file.' };
}

const restrict = (files, patterns) => ({
  files: [files],
  rules: { '@typescript-eslint/no-restricted-imports': ['error', { patterns }] },
});

/** A mistake that the fault campaign's checker shared with the product would go unseen. */
const CHECKER_MODULES = String.raw`/^(node:\w+|mongodb|kafkajs|\.\W[\w-]+)$/`;
const independentChecker = {
  files: ['test/faults/campaign/checker/**'],
  rules: {
    'no-restricted-syntax': [
      'error',
      {
        selector: `ImportDeclaration, ImportExpression, CallExpression[callee.name="require"]:not([arguments.0.value=${CHECKER_MODULES}])`,
        message: "The checker requires only its own files, Node's modules, mongodb and kafkajs.",
      },
    ],
  },
};

module.exports = defineConfig(
  { ignores: ['dist', 'coverage'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
  { files: ['test/**/*.ts'], extends: [ts.configs.recommended], languageOptions: { globals: globals.jest } },
  independentChecker,
  {
    files: SOURCE,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: __dirname } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/consistent-type-imports': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
      'no-console': 'error',
    },
  },
  [...LAYERS, 'workflows'].flatMap((layer) => [
    restrict(`${layer}/**/*.ts`, layerRules(layer)),
    ...SYSTEMS.map((system) => restrict(`${layer}/${system}/**/*.ts`, [...layerRules(layer), systemRule(system)])),
  ]),
);
