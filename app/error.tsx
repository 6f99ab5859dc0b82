'use client';

export default function PageError({ reset }: { reset(): void }) {
  return (
    <main className="page">
      <h1>This page could not be shown</h1>
      <p className="lead">Your data is not affected. The server's log names the cause.</p>
      <p>
        <button type="button" className="button" onClick={reset}>
          Try again
        </button>
      </p>
    </main>
  );
}
