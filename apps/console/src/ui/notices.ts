import { notifications } from '@mantine/notifications';

export function showSuccess(message: string): void {
  notifications.show({ message, color: 'teal', withCloseButton: false, withBorder: true, role: 'status' });
}

export function showFailure(title: string, { message }: Error): void {
  notifications.show({ title, message, color: 'red', withCloseButton: false });
}
