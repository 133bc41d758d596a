/** Each operation of an OpenAPI document. `name` is its method and path, such as `GET /api/jobs/{name}`. */
export function operationsOf({ paths }) {
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      name: `${method.toUpperCase()} ${path}`,
      method: method.toUpperCase(),
      path,
      body: operation.requestBody?.content['application/json'].schema,
      scopes: operation.security.flatMap(({ token = [] }) => token),
      isOpen: operation.security.length === 0 || operation.security.some(({ token }) => !token),
    })),
  );
}
