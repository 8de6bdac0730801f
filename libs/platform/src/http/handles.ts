import { statusOf, type RequestOf, type ResponseOf, type Route } from '#contract';
import {
  applyDecorators,
  Delete,
  Get,
  HttpCode,
  Patch,
  Post,
  Put,
  UseInterceptors,
  type ExecutionContext,
} from '@nestjs/common';
import { RouteConfig } from '@nestjs/platform-fastify';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Caller } from './caller.js';
import { takeTurns } from './large-answers.js';

const METHODS = { get: Get, post: Post, put: Put, patch: Patch, delete: Delete };
const routesByHandler = new WeakMap<object, Route>();

/** What a handler is given. It may set the status and headers on `reply`, and still return its answer. */
export interface InputOf<Declaration extends Route> extends RequestOf<Declaration> {
  caller: Declaration['roles'] extends 'public' ? undefined : Caller;
  request: FastifyRequest;
  reply: FastifyReply;
}

/** A route that also answers with other media types may return those as text, bytes or a stream. */
type AnswerOf<Declaration extends Route> = Declaration['produces'] extends readonly string[]
  ? unknown
  : ResponseOf<Declaration>;

/**
 * Makes a method the handler of a route of the contract, and holds it to that route's types.
 *
 * @example
 * @Handles(getDevice)
 * get(@Input() { params }: InputOf<typeof getDevice>): Promise<Device>
 */
export function Handles<Declaration extends Route>(route: Declaration) {
  return <Handler extends (input: InputOf<Declaration>) => AnswerOf<Declaration> | Promise<AnswerOf<Declaration>>>(
    target: object,
    name: string,
    descriptor: TypedPropertyDescriptor<Handler>,
  ): void => {
    if (descriptor.value) routesByHandler.set(descriptor.value, route);
    const path = route.path.replaceAll(/\{(\w+)\}/g, ':$1');
    applyDecorators(METHODS[route.method](path), HttpCode(statusOf(route)), RouteConfig({ declaration: route }))(
      target,
      name,
      descriptor,
    );
    if (route.large) UseInterceptors(takeTurns)(target, name, descriptor);
  };
}

export function routeOf(context: ExecutionContext): Route | undefined {
  return routesByHandler.get(context.getHandler());
}
