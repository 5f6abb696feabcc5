import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';
import type { PageKind } from '../../protocol/dashboardMessages';

export function webviewOptions(extensionUri: vscode.Uri): vscode.WebviewOptions {
  return { enableScripts: true, localResourceRoots: [vscode.Uri.joinPath(extensionUri, 'dist')] };
}

// The csp-nonce tag is for the UI toolkit, which probes the browser with an empty style element.

/** An empty shell: the script builds the page from messages, so no user's text is ever parsed as HTML. */
export function pageHtml(webview: vscode.Webview, extensionUri: vscode.Uri, kind: PageKind): string {
  const nonce = randomBytes(16).toString('base64');
  const asset = (name: string): string =>
    webview.asWebviewUri(vscode.Uri.joinPath(extensionUri, 'dist', name)).toString();
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource} 'nonce-${nonce}'; script-src 'nonce-${nonce}';">
    <meta property="csp-nonce" content="${nonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${asset('dashboard.css')}">
    <title>WgLaSDI Dashboard</title>
  </head>
  <body data-page="${kind}"><script nonce="${nonce}" src="${asset('dashboard.js')}"></script></body>
</html>`;
}
