/** Set by run.sh when it bundles the app. */
declare const KEYTURN_URL: string;
